# @package _global_
# NLOS: no direct link, and the 96 pilots that the paper then uses.
channel:
  schemes: [idd]
  direct_link: false
scheme:
  pilot_length: 96
