"""Everything that reaches past Numba's public interface. `settings` says when it is used.

None of it changes a decision. Without it the kernels take twice as long to compile.
"""
