# Passes on the fields that the two measuring forms share.
procedure askForMeasures
    @ask: "tier", tier$
    @ask: "labels", labels$
    @ask: "points", string$ (points)
    @ask: "per_interval", string$ (per_interval)
    @ask: "settings", settings$
endproc
