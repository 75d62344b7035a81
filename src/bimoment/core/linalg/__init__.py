"""Direct solvers for the constrained stiffness matrix. Start at `solver`, which picks one."""
