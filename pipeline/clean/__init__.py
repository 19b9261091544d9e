"""Every editorial judgement: what a record means, when it closed, and whether it counts."""
