# No axes: one point.
{}
