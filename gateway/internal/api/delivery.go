package api

func deliveryRoutes() []Route { return nil }
