"""Text files: one table reader, with what sets each vendor's files apart kept small and on top of it.

decoding  bytes in any encoding -> blocks of lines
layout    the first lines -> delimiter, names, and where the samples start
dialects  the lines above the samples -> rate, unit and lead
cells     a block of lines -> numbers
columns   names and numbers -> which column is the ECG, and which keeps time
body      the lines below the heading -> rows, and which of them stand for a sample
clock     timestamps -> the rate and the gaps
table     all of these -> samples
reader    a file -> the table reader, or one of the few layouts that are no table
"""
