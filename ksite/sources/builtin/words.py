"""Diseases, signals and measures that several sources share. Pages match them by spelling."""

from ksite.core.measure import Measure
from ksite.core.text import N_

INFLUENZA, COVID, RSV = N_("Influenza"), N_("COVID-19"), N_("RSV")
ARI = N_("Acute respiratory infection")

CASES = N_("Reported cases")
ADMISSIONS = N_("Hospital admissions")
CONSULTATIONS = N_("Primary care consultations")

PER_100K = Measure("rate", N_("per 100,000 people"))
