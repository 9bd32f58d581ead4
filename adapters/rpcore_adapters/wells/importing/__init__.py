"""Import logging runs, tops and surveys from files into stored wells."""
