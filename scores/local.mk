scoresdir = $(pkgdatadir)/scores
dist_scores_DATA = \
	scores/cloud.json \
	scores/first.json
