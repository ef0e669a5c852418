"""Designs and subsets, their certificates, and the steps that every `search` takes."""
