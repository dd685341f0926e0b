; The Windows installer. installer/bundle.py defines VERSION, BUNDLE, OUTPUT and ICON.
; Patients' data lies in each user's profile, and nothing here names that folder.
Unicode true
!include "MUI2.nsh"
!include "LogicLib.nsh"

!define KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\BCI Clinic"
!define MENU "$SMPROGRAMS\BCI Clinic"
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"

Name "BCI Clinic ${VERSION}"
OutFile "${OUTPUT}"
InstallDir "$PROGRAMFILES64\BCI Clinic"
RequestExecutionLevel admin
ManifestDPIAware true
SetCompressor lzma

!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE "English"

; A program that is running cannot be opened for writing.
!macro RefuseIfRunning NAME
  ${If} ${FileExists} "$INSTDIR\${NAME}"
    ClearErrors
    FileOpen $0 "$INSTDIR\${NAME}" a
    ${If} ${Errors}
      MessageBox MB_ICONSTOP "BCI Clinic is running. Close it, and try again." /SD IDOK
      Abort
    ${EndIf}
    FileClose $0
  ${EndIf}
!macroend

; Only what was installed, by name: someone may have put a data folder beside it.
!macro RemoveProgram
  SetShellVarContext all
  SetRegView 64
  !insertmacro RefuseIfRunning "BCI Clinic.exe"
  !insertmacro RefuseIfRunning "clinic.exe"
  ${If} ${FileExists} "$INSTDIR\clinic.exe"
    RMDir /r "$INSTDIR\_internal"
    RMDir /r "$INSTDIR\licences"
    Delete "$INSTDIR\BCI Clinic.exe"
    Delete "$INSTDIR\clinic.exe"
  ${EndIf}
!macroend

Section "Install"
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  CreateDirectory "${MENU}"
  CreateShortcut "${MENU}\BCI Clinic.lnk" "$INSTDIR\BCI Clinic.exe"
  CreateShortcut "${MENU}\BCI Clinic demo.lnk" "$INSTDIR\BCI Clinic.exe" "demo"
  WriteRegStr HKLM "${KEY}" "DisplayName" "BCI Clinic"
  WriteRegStr HKLM "${KEY}" "DisplayVersion" "${VERSION}"
  WriteRegStr HKLM "${KEY}" "DisplayIcon" "$INSTDIR\BCI Clinic.exe"
  WriteRegStr HKLM "${KEY}" "UninstallString" '"$INSTDIR\Uninstall.exe"'
  WriteRegStr HKLM "${KEY}" "QuietUninstallString" '"$INSTDIR\Uninstall.exe" /S'
  WriteRegDWORD HKLM "${KEY}" "NoModify" 1
  WriteRegDWORD HKLM "${KEY}" "NoRepair" 1
SectionEnd

Section "Uninstall"
  !insertmacro RemoveProgram
  Delete "$INSTDIR\Uninstall.exe"
  RMDir "$INSTDIR"
  Delete "${MENU}\BCI Clinic.lnk"
  Delete "${MENU}\BCI Clinic demo.lnk"
  RMDir "${MENU}"
  DeleteRegKey HKLM "${KEY}"
SectionEnd
