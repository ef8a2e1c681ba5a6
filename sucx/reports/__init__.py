"""Tables, plots and HTML pages. They are drawn from plain data, and solve nothing."""
