"""Text files: one table reader, with what sets each vendor's files apart kept small and on top of it.

decoding  bytes in any encoding -> blocks of lines
layout    the first lines -> delimiter, names, and where the samples start
dialects  the lines above the samples -> rate, unit, lead and start
cells     a block of lines -> numbers
columns   names and numbers -> which column is the ECG, and which keeps time
body      the lines below the heading -> rows, and which of them stand for a sample and are no `totals`
order     rows -> each once and in its place, with the `wraps` of their clock undone
clock     timestamps -> the rate and the gaps, or samples so `uneven` that they are resampled
timing    those two -> evenly spaced samples
stacked   a column of labels -> the rows of each person and lead
table     all of these -> samples
reader    a file -> the table reader, `lab_exports`, or `wide` rows that are first made a table
"""
