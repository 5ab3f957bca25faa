form Measure a folder
include ../shared/measure_fields.praat
    word Speakers folder
    optionmenu Table 1
        option csv (for R and pandas)
        option xlsx (for spreadsheets)
        option tsv (for Praat)
    boolean Also_save_PitchTiers 0
endform
include ../shared/job.praat
include ../shared/choosing.praat
include ../shared/measure_values.praat
@chooseFolder: "Choose the folder with the tracks"
@chooseOutput: "Save the table", "pitch." + extractWord$ (table$, "")
settings$ = settings$ + "; speakers=" + speakers$
if also_save_PitchTiers
    settings$ = settings$ + "; pitch_tiers=" + output$ + " PitchTiers"
endif
runScript: workers$ + "measure_folder.praat", folder$, output$, 1, tier$, labels$, points,
... per_interval, settings$
