"""Turning the logging runs, tops and surveys in files into stored wells."""
