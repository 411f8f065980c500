# The paper's scene: blocked users 200 to 300 m from a RIS that has two paths to the base station.
schemes: [risuma]
