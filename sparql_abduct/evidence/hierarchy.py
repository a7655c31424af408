"""The told hierarchy under its former name, until its last callers have moved."""

from sparql_abduct.reasoner.hierarchy import told_hierarchy

hierarchy_of = told_hierarchy
