"""One module an experiment, with its defaults in conf/experiment/<name>.yaml.

A module has a docstring, which heads its report; a `Settings` dataclass that validates itself;
`READS_INPUT`; and `run(settings, context) -> Results`.
"""
