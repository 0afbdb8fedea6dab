package api

func exerciseRoutes() []Route { return nil }
