function mpc = grid
% A made-up regional grid: three power stations in the north and west feed a city in the south.
mpc.version = '2';
mpc.baseMVA = 100;

% bus type Pd Qd Gs Bs area Vm Va baseKV zone Vmax Vmin
mpc.bus = [
    1  3    0 0 0 0 1 1 0 220 1 1.1 0.9;
    2  2   20 0 0 0 1 1 0 220 1 1.1 0.9;
    3  1   60 0 0 0 1 1 0 220 1 1.1 0.9;
    4  1   45 0 0 0 1 1 0 220 1 1.1 0.9;
    5  2   15 0 0 0 1 1 0 220 1 1.1 0.9;
    6  1   50 0 0 0 1 1 0 220 1 1.1 0.9;
    7  1  140 0 0 0 1 1 0 220 1 1.1 0.9;
    8  1  160 0 0 0 1 1 0 220 1 1.1 0.9;
    9  2   70 0 0 0 1 1 0 220 1 1.1 0.9;
    10 1   40 0 0 0 1 1 0 220 1 1.1 0.9;
];

mpc.bus_name = {
    'Dam'; 'Moor'; 'Junction'; 'Vale'; 'Coast'; 'Ford'; 'City North'; 'City South'; 'Harbour';
    'Quarry';
};

% bus Pg Qg Qmax Qmin Vg mBase status Pmax Pmin
mpc.gen = [
    1 300 0 0 0 1 100 1 380 0;
    2 100 0 0 0 1 100 1 150 0;
    5 160 0 0 0 1 100 1 220 0;
    9  40 0 0 0 1 100 1  60 0;
];

% from to r x b rateA rateB rateC ratio angle status angmin angmax
mpc.branch = [
    1  2 0 0.06 0 220 0 0 0 0 1 -360 360;
    1  3 0 0.05 0 260 0 0 0 0 1 -360 360;
    1  4 0 0.09 0 200 0 0 0 0 1 -360 360;
    2  3 0 0.07 0 220 0 0 0 0 1 -360 360;
    3  4 0 0.05 0 160 0 0 0 0 1 -360 360;
    3  7 0 0.06 0 260 0 0 0 0 1 -360 360;
    4  6 0 0.06 0 200 0 0 0 0 1 -360 360;
    4  5 0 0.10 0 120 0 0 0 0 1 -360 360;
    5  6 0 0.05 0 200 0 0 0 0 1 -360 360;
    6  8 0 0.07 0 200 0 0 0 0 1 -360 360;
    5  9 0 0.20 0 100 0 0 0 0 1 -360 360;
    7  8 0 0.02 0 200 0 0 0 0 1 -360 360;
    8  9 0 0.03 0 120 0 0 0 0 1 -360 360;
    7 10 0 0.08 0  60 0 0 0 0 1 -360 360;
    3 10 0 0.16 0  60 0 0 0 0 1 -360 360;
];
