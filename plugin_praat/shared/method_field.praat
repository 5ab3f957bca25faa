    optionmenu Method 1
        option fusion
        option comb
        option alternate-comb
        option instantaneous
        option safe
        option recurrence
        option wavelet
        option cepstrum
        option praat
