"""What can be learnt about a schedule: its validity, risk, value and prices."""
