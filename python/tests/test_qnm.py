"""The stand-in for the package qnm, against that package."""

import numpy as np
import pytest
from qnm.angular import ells
from qnm.schwarzschild.overtonesequence import SchwOvertoneSeq
from qnm.spinsequence import KerrSpinSeq

from hyperqnm import qnm


@pytest.mark.parametrize("label", [(-2, 2, 2, 0), (-2, 3, -1, 2), (-1, 1, 0, 1), (0, 2, 1, 0)])
def test_omega_a_and_c_have_its_conventions(label):
    theirs = KerrSpinSeq(**dict(zip("slmn", label, strict=True)), a_max=0.9)
    theirs.do_find_sequence()
    ours = qnm.modes_cache(*np.array(label))
    for spin in (0.0, 0.68, 0.9):
        for own, other in zip(ours(a=spin), theirs(a=spin), strict=True):
            assert own == pytest.approx(other, abs=1e-7)
    assert list(qnm.angular.ells(s=label[0], m=label[2], l_max=ours.l_max)) == list(
        ells(label[0], label[2], 20)
    )


def test_the_sequences_that_its_examples_plot_are_there():
    qnm.download_data()
    sequence = qnm.modes_cache(s=-2, l=2, m=1, n=0)
    omega, _, _ = sequence(a=0.123456, store=True)
    assert sequence.omega[sequence.a.index(0.123456)] == omega and sequence.a == sorted(sequence.a)
    assert len(sequence.a) == len(sequence.omega) == len(sequence.A) == len(sequence.C) > 100


def test_overtones_of_schwarzschild_agree():
    both = [
        kind(s=-1, l=3, n_max=5)
        for kind in (qnm.schwarzschild.overtonesequence.SchwOvertoneSeq, SchwOvertoneSeq)
    ]
    for sequence in both:
        sequence.find_sequence()
        sequence.extend(n_max=8)
    assert both[0].omega == pytest.approx(both[1].omega, abs=1e-8)
    assert qnm.schwarzschild.tabulated.QNMDict()(s=-1, l=3, n=5)[0] == both[0].omega[5]
