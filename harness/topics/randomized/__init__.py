"""Covariance estimation, matrix concentration, and the inequalities behind them."""
