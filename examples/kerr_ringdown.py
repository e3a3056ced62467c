"""The ringdown of a merger's remnant: its tones, and how they move with the spin."""

import numpy as np

import hyperqnm

MASS, SPIN = 62, 0.69

tones = hyperqnm.modes(spin=SPIN, ell=[2, 3], overtones=[0, 1], mass=MASS, digits=6)
print(tones, end="\n\n")

# What a detector's spherical harmonics see of the fundamental mode.
print(hyperqnm.mixing(spin=SPIN, ell=2, m=2, overtones=0, digits=6))

# The overtones 5 and 6 pass close to each other near a spin of 0.9.
tracks = hyperqnm.modes(spin=np.linspace(0, 0.99, 199).round(3), ell=2, m=2, overtones=range(8))
quality = tracks.omega.real / (-2 * tracks.omega.imag)
print(f"\nThe largest quality factor is {quality.max():.2f}.")

if __name__ == "__main__":
    from matplotlib import pyplot

    tracks.plot()
    pyplot.savefig("kerr_tracks.svg")
