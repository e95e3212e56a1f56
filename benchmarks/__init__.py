"""Measures speed, memory and plan quality: python -m benchmarks --help"""
