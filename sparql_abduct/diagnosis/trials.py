"""The name by which `why_not` imports the entailment checker."""

from sparql_abduct.diagnosis.entailment_checking import EntailmentChecker

Trials = EntailmentChecker
