scoresdir = $(pkgdatadir)/scores
dist_scores_DATA = \
	scores/cloud.json \
	scores/evograin.json \
	scores/first.json \
	scores/shaker.csv \
	scores/shaker.json \
	scores/spiral.json \
	scores/streamer.json \
	scores/streamer.osc \
	scores/swell.json
