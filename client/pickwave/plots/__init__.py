"""Plots of solves and studies. Importing this module loads matplotlib.

Each function returns a matplotlib `Figure` and, given a path that ends in .png or .svg, saves it.
"""

from pickwave.plots._convergence import plot_convergence
from pickwave.plots._simulation import plot_simulation
from pickwave.plots._trade_off import plot_trade_off
from pickwave.plots._what_if import plot_what_if

__all__ = ["plot_convergence", "plot_simulation", "plot_trade_off", "plot_what_if"]
