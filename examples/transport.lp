\ Three quarries supply four building sites, and two lorries do the carrying (--machines 2).
\ A variable is the hours that a lorry spends on one route; its coefficient is the tonnes that it moves in an hour.
Minimize
 hours: hill_bridge + hill_school + hill_depot + river_bridge + river_clinic + river_depot
   + moor_school + moor_clinic + moor_depot
Subject To
 bridge_needs: 14 hill_bridge + 22 river_bridge >= 180
 school_needs: 18 hill_school + 11 moor_school >= 130
 clinic_needs: 16 river_clinic + 20 moor_clinic >= 150
 depot_needs:  9 hill_depot + 15 river_depot + 12 moor_depot >= 95
 hill_stock:   14 hill_bridge + 18 hill_school + 9 hill_depot <= 170
 river_stock:  22 river_bridge + 16 river_clinic + 15 river_depot <= 210
 moor_stock:   20 moor_clinic + 11 moor_school + 12 moor_depot <= 200
Bounds
 \ The lane to the clinic is open for six hours.
 moor_clinic <= 6
End
