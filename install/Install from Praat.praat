# Installs or upgrades praatpitch on macOS and Linux.
# In Praat choose "Open Praat script...", open this file, and choose Run > Run.

if windows
    exitScript: "On Windows, use the download for Windows and its ""Install praatpitch"".", newline$
endif
if praatVersion >= 7000
    askForTrust ()
endif
installer$ = defaultDirectory$ + "/Install praatpitch.command"
if not fileReadable (installer$)
    exitScript: "This script must stay in the unpacked praatpitch folder.", newline$
endif

said$ = homeDirectory$ + "/.praatpitch-install-" + string$ (randomInteger (1, 1e9))
# On macOS 26, which calls itself 16 to older programs, they show no Info window and no dialogs.
if macintosh and praatVersion < 6446
    runSubprocess: "/bin/sh", "-c", "sw_vers -productVersion > ""$0""", said$
    macos = number (replace_regex$ (readFile$ (said$), "\D.*", "", 0))
    deleteFile: said$
    if macos >= 16
        exitScript: "On this macOS, praatpitch needs Praat 6.4.46 or later. ",
        ... "Get it from praat.org, and run this script there.", newline$
    endif
endif
writeInfoLine: "Installing praatpitch. This can take a few minutes."
# Given to sh, the file needs neither to be marked as a program nor to be signed.
runSubprocess: "/bin/sh", installer$, "--background", said$

shown = 0
waits = 0
repeat
    sleep (0.25)
    waits += 1
    done = fileReadable (said$ + ".done")
    if fileReadable (said$)
        text$ = readFile$ (said$)
        # Also when there is nothing new: on macOS, this is when Praat answers the mouse.
        appendInfo: mid$ (text$, shown + 1, length (text$))
        shown = length (text$)
    endif
until done or waits > 4 * 3600
deleteFile: said$
deleteFile: said$ + ".done"
if not done
    exitScript: "The installer has not finished after an hour. Run it again.", newline$
endif
