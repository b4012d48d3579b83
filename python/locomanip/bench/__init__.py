"""Benchmarks. A study is a function that takes `Settings` and returns a `Table`."""
