* A made-up summer day with one cloud. Each row holds the seconds since midnight and a value: paste in your own.
* Irradiance in W/m2.
Virrad irrad 0 PWL(
+ 0 0
+ 19800 0
+ 21600 30
+ 25200 180
+ 28800 390
+ 32400 600
+ 36000 780
+ 39600 900
+ 43200 950
+ 45900 930
+ 46800 280
+ 49500 240
+ 50400 790
+ 54000 610
+ 57600 400
+ 61200 190
+ 64800 35
+ 66600 0
+ 86400 0
+ )
* The air's temperature in C.
Vtamb tamb 0 PWL(
+ 0 15
+ 18000 12
+ 28800 17
+ 43200 26
+ 54000 29
+ 64800 25
+ 75600 19
+ 86400 16
+ )
