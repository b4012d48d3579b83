"""Looking at plans: the 3D viewer and the HTML report. Private; the `view` and `report` commands use it."""
