# The synthesizable cores, against their models.
