"""The machine: its clock, its cores, safe writes, and the files that ship with ksite."""
