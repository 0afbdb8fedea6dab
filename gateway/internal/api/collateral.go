package api

func collateralRoutes() []Route { return nil }
