from collections import Counter


def pytest_terminal_summary(terminalreporter):
    """How the draws came out against each peer."""
    reports = terminalreporter.getreports("passed") + terminalreporter.getreports("failed")
    counts = Counter(tuple(entry) for report in reports for entry in report.user_properties)
    for peer in ("PyPSA", "Egret"):
        found = {verdict: counts[peer, verdict] for verdict in ("equal", "refused", "warned")}
        if any(found.values()):
            told = ", ".join(f"{count:,} {verdict}" for verdict, count in found.items())
            terminalreporter.write_line(f"Draws against {peer}: {told}")
