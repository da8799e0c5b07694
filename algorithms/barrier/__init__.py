"""The barrier engine. Internal.

A *family* holds whitened positive semidefinite summands, the candidates. A *barrier* watches one
side of the spectrum of their weighted sum. A *schedule* says how the barriers move, and the engine
adds candidates so that neither barrier's potential ever rises.
"""
