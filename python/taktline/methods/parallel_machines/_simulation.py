SIMULATED_PRECISION=0.01
def admit(m):pass
def simulate(m,j):pass
