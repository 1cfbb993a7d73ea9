#!/usr/bin/env bash
# Turns the data sets of Lin and Lui's paper into network files, in the folder that holds the downloads.
#
# Flickr is among the IMC 2007 data of Mislove et al. (socialnetworks.mpi-sws.org), and the others are in SNAP
# (snap.stanford.edu/data). states.geojson is a map of the 48 mainland US states and Washington, D.C.
#
# The paper's Table 2:
#   Data set    Users   Arcs  Providers  Links
#   Enron         37K   368K         20    50K
#   Slashdot      77K   828K         20    50K
#   BrightKite    58K   428K         49    22K
#   Gowalla      197K   1.9M         49    47K
#   YouTube      1.1M   6.0M        16K   129K
#   Flickr       1.7M  22.6M       104K   8.5M
#
# The tests read Enron, BrightKite's graph, YouTube's communities and a New York extract of Gowalla. The other
# commands were never run on the files.
set -euo pipefail

# Enron and Slashdot: 20 random providers with 50,000 links
for name in email-Enron soc-Slashdot0811; do
  amphib link-random --graph $name.txt.gz -o $name.tsv
  amphib prepare --graph $name.txt.gz --links $name.tsv -o $name.h5
done

# BrightKite and Gowalla: a state reaches those who checked in there
for name in brightkite gowalla; do
  amphib link-checkins loc-${name}_totalCheckins.txt.gz --regions states.geojson -o $name.tsv
  amphib prepare --graph loc-${name}_edges.txt.gz --links $name.tsv --link-probability uniform -o $name.h5
done

# YouTube and Flickr: a community reaches its members
amphib prepare --graph com-youtube.ungraph.txt.gz --undirected --links com-youtube.all.cmty.txt.gz \
  --link-probability uniform -o youtube.h5
amphib prepare --graph flickr-links.txt.gz --directed --links flickr-groupmemberships.txt.gz --link-columns 2,1 \
  --link-probability uniform -o flickr.h5
