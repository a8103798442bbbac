paritysol 3;
0 0 0;
1 0;
2 1 2;
3 1 2;
