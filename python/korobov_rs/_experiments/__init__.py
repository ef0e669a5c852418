"""Experiments in the user's own terms.

`plan` places runs and `assess` judges them. Both take `constraints`, whose `region` is sampled.
"""
