"""What one cell holds, however it was typed: text, dates and numbers."""
