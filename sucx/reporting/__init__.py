"""Joins the store and the analyses to `sucx.reports`, which knows nothing of either."""

from sucx.reporting.api import plot_result, result_summary_html, write_report, write_result_html

__all__ = ["plot_result", "result_summary_html", "write_report", "write_result_html"]
