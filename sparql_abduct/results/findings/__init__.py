"""The kinds of finding, and every sentence of one.

The functions here take plain values and put them into words. Most terms come as the names to show, and parts of the
query as quotations. What is wrong is decided elsewhere, in `fixes` and `questions`.
"""
