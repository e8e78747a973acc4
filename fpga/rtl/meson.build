# The synthesizable cores.
