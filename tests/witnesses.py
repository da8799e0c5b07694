"""Checking a witness as a run does, without a run."""

from contextlib import nullcontext

from harness.context import Context
from harness.runs.checking import store_and_check
from tests.oracles import violated


def checks_of(witness):
    context = Context(0, 50, None, lambda work: nullcontext(), print)
    store_and_check(witness, context)
    return context.results.conclude()


def faults_of(witness):
    return violated(checks_of(witness))


def vacuous_in(checks):
    return {check.claim.name for check in checks if check.vacuous}
