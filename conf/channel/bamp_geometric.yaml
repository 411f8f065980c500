# The paper's (2)-(7): paths at off-grid angles on both links, so only roughly sparse.
schemes: [bamp]
hr_model: geometric
hb_model: geometric
