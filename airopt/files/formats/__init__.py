"""The kinds of file: CSV, xlsx, zip and SSIM. Each gives sheets of cells, or a schedule."""
