"""The audit of a query or a class: which individuals nearly are answers, and what each of them lacks."""
