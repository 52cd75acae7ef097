@echo off
rem Builds Accordion when its sources have changed, then runs it.
rem ACCORDION_OPTS adds JVM flags; ACCORDION_PROFILES adds Maven profiles, such as cuda.
setlocal
set "ROOT=%~dp0"
set "BUILD=%ROOT%target\launcher"
set "PROFILES=launcher"
if defined ACCORDION_PROFILES set "PROFILES=launcher,%ACCORDION_PROFILES%"
set "STAMP=%BUILD%\lib\built-%PROFILES%"
set "JAVA=java"
if defined JAVA_HOME set "JAVA=%JAVA_HOME%\bin\java"

if not exist "%STAMP%" goto build
powershell -NoProfile -Command "$built = (Get-Item -LiteralPath $env:STAMP).LastWriteTime; Set-Location -LiteralPath $env:ROOT; $all = @(Get-Item pom.xml) + @(Get-ChildItem -Recurse src\main\java, src\main\resources); exit @($all | Where-Object LastWriteTime -gt $built).Count"
if not errorlevel 1 goto run

:build
where /q mvn
if errorlevel 1 (
  echo accordion: mvn was not found. Install Maven 3.6.3 or later. 1>&2
  exit /b 2
)
echo Building Accordion. The first build downloads its libraries. 1>&2
rem The libraries go in one folder, because their paths would overflow a command line.
if exist "%BUILD%\lib" rmdir /s /q "%BUILD%\lib"
call mvn -B -q -f "%ROOT%pom.xml" "-P%PROFILES%" package dependency:copy-dependencies -DincludeScope=runtime -Dmdep.prependGroupId=true "-DoutputDirectory=%BUILD%\lib" 1>&2
if errorlevel 1 exit /b 1
type nul >"%STAMP%"

:run
rem Work is spread over blocks by Java threads, each with one native thread.
set OMP_NUM_THREADS=1
set OPENBLAS_NUM_THREADS=1
"%JAVA%" "@%ROOT%src\main\launcher\jvm.options" %ACCORDION_OPTS% -cp "%BUILD%\accordion.jar;%BUILD%\lib\*" accordion.cli.Main %*
exit /b %ERRORLEVEL%
