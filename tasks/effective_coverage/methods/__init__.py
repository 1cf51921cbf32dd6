"""The estimates and their intervals, on arrays.

As in Sauer et al., for region r and facility type f: x is the share of the people in need who were served by
the type, y is the type's readiness, and w is the region's share of the people in need.

"Cells" are arrays [R, F]. "Levels" are arrays [1 + R, 1 + F], whose first row is the nation and whose first
column is all types together.
"""
