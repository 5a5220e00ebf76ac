"""Means from sampled worlds, with an error that is proven for any finite sample.

`betting` gives an interval that holds whenever sampling stops. `guarantee` chooses what to sample,
and goes on until that interval is as narrow as was asked.
"""
