"""Systems that are written as variables and a table of events. Several kinds compile to one."""
