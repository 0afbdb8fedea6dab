package api

func loginRoutes() []Route { return nil }
