"""One self-contained HTML page for a solution. Each kind's `report.py` supplies its picture."""

from airopt.reports.bundle import content_security_policy
from airopt.reports.comparison import Baseline
from airopt.reports.entry import html_report
from airopt.reports.page import render_check, render_page

__all__ = ["Baseline", "content_security_policy", "html_report", "render_check", "render_page"]
