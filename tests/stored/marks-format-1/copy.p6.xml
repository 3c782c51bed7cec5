<?xml version="1.0" encoding="UTF-8"?>
<APIBusinessObjects xmlns="http://xmlns.oracle.com/Primavera/P6/V20.12/API/BusinessObjects">
  <UDFType><DataType>Text</DataType><ObjectId>1</ObjectId><SubjectArea>Activity</SubjectArea><Title>islands peaks</Title></UDFType>
  <UDFType><DataType>Text</DataType><ObjectId>2</ObjectId><SubjectArea>Activity</SubjectArea><Title>islands links</Title></UDFType>
  <UDFType><DataType>Text</DataType><ObjectId>3</ObjectId><SubjectArea>Activity</SubjectArea><Title>islands mode</Title></UDFType>
  <UDFType><DataType>Text</DataType><ObjectId>4</ObjectId><SubjectArea>Activity</SubjectArea><Title>islands hold</Title></UDFType>
  <Calendar>
    <Name>Site</Name>
    <ObjectId>1</ObjectId>
    <Type>Global</Type>
    <StandardWorkWeek>
      <StandardWorkHours>
        <DayOfWeek>Monday</DayOfWeek>
        <WorkTime>
          <Start>08:00:00</Start>
          <Finish>15:59:00</Finish>
        </WorkTime>
      </StandardWorkHours>
      <StandardWorkHours>
        <DayOfWeek>Tuesday</DayOfWeek>
        <WorkTime>
          <Start>08:00:00</Start>
          <Finish>15:59:00</Finish>
        </WorkTime>
      </StandardWorkHours>
      <StandardWorkHours>
        <DayOfWeek>Wednesday</DayOfWeek>
        <WorkTime>
          <Start>08:00:00</Start>
          <Finish>15:59:00</Finish>
        </WorkTime>
      </StandardWorkHours>
      <StandardWorkHours>
        <DayOfWeek>Thursday</DayOfWeek>
        <WorkTime>
          <Start>08:00:00</Start>
          <Finish>15:59:00</Finish>
        </WorkTime>
      </StandardWorkHours>
      <StandardWorkHours>
        <DayOfWeek>Friday</DayOfWeek>
        <WorkTime>
          <Start>08:00:00</Start>
          <Finish>15:59:00</Finish>
        </WorkTime>
      </StandardWorkHours>
    </StandardWorkWeek>
    <HolidayOrExceptions>
      <HolidayOrException>
        <Date>2027-03-10T00:00:00</Date>
        <WorkTime />
      </HolidayOrException>
    </HolidayOrExceptions>
  </Calendar>
  <Resource>
    <ObjectId>9</ObjectId>
    <Id>gang</Id>
    <Name>gang</Name>
    <ResourceType>Labor</ResourceType>
  </Resource>
  <Project>
    <DataDate>2027-03-01T08:00:00</DataDate>
    <Id>P1</Id>
    <Name>Depot</Name>
    <ObjectId>1</ObjectId>
    <PlannedStartDate>2027-03-01T08:00:00</PlannedStartDate>
    <Activity>
      <ActualDuration>0</ActualDuration>
      <AtCompletionDuration>16</AtCompletionDuration>
      <CalendarObjectId>1</CalendarObjectId>
      <FinishDate>2027-03-02T16:00:00</FinishDate>
      <Id>A1</Id>
      <Name>Task 1</Name>
      <ObjectId>1</ObjectId>
      <PlannedDuration>16</PlannedDuration>
      <RemainingDuration>16</RemainingDuration>
      <RemainingEarlyFinishDate>2027-03-02T16:00:00</RemainingEarlyFinishDate>
      <RemainingEarlyStartDate>2027-03-01T08:00:00</RemainingEarlyStartDate>
      <StartDate>2027-03-01T08:00:00</StartDate>
      <Status>Not Started</Status>
      <Type>Task Dependent</Type>
    </Activity>
    <Activity>
      <ActualDuration>0</ActualDuration>
      <AtCompletionDuration>16</AtCompletionDuration>
      <CalendarObjectId>1</CalendarObjectId>
      <FinishDate>2027-03-05T16:00:00</FinishDate>
      <Id>A2</Id>
      <Name>Task 2</Name>
      <ObjectId>2</ObjectId>
      <PlannedDuration>16</PlannedDuration>
      <RemainingDuration>16</RemainingDuration>
      <RemainingEarlyFinishDate>2027-03-05T16:00:00</RemainingEarlyFinishDate>
      <RemainingEarlyStartDate>2027-03-04T08:00:00</RemainingEarlyStartDate>
      <StartDate>2027-03-04T08:00:00</StartDate>
      <Status>Not Started</Status>
      <Type>Task Dependent</Type>
      <UDF><TypeObjectId>1</TypeObjectId><TextValue>v1 | gang 1</TextValue></UDF>
      <UDF><TypeObjectId>2</TypeObjectId><TextValue>v1 | A1~83dcefb7 480</TextValue></UDF>
      <UDF><TypeObjectId>3</TypeObjectId><TextValue>v1 | mode fast | minutes 1920 960 | crew 1.5 | cost 160.0</TextValue></UDF>
    </Activity>
    <Activity>
      <ActualDuration>0</ActualDuration>
      <AtCompletionDuration>8</AtCompletionDuration>
      <CalendarObjectId>1</CalendarObjectId>
      <FinishDate>2027-03-11T16:00:00</FinishDate>
      <Id>A3</Id>
      <Name>Task 3</Name>
      <ObjectId>3</ObjectId>
      <PlannedDuration>8</PlannedDuration>
      <PrimaryConstraintDate>2027-03-11T08:00:00</PrimaryConstraintDate>
      <PrimaryConstraintType>Start On or After</PrimaryConstraintType>
      <RemainingDuration>8</RemainingDuration>
      <RemainingEarlyFinishDate>2027-03-11T16:00:00</RemainingEarlyFinishDate>
      <RemainingEarlyStartDate>2027-03-11T08:00:00</RemainingEarlyStartDate>
      <StartDate>2027-03-11T08:00:00</StartDate>
      <Status>Not Started</Status>
      <Type>Task Dependent</Type>
      <UDF><TypeObjectId>4</TypeObjectId><TextValue>v1 | set CS_MSOA 2027-03-11T08:00</TextValue></UDF>
    </Activity>
    <ResourceAssignment>
      <ActivityObjectId>2</ActivityObjectId>
      <ActualUnits>0</ActualUnits>
      <AtCompletionUnits>24</AtCompletionUnits>
      <ObjectId>1</ObjectId>
      <RemainingCost>240</RemainingCost>
      <RemainingUnits>24</RemainingUnits>
      <RemainingUnitsPerTime>1.5</RemainingUnitsPerTime>
      <ResourceObjectId>9</ResourceObjectId>
    </ResourceAssignment>
    <ActivityExpense><ActivityObjectId>2</ActivityObjectId><ActualCost>0</ActualCost><ExpenseItem>fast</ExpenseItem><ObjectId>1</ObjectId><PlannedCost>160</PlannedCost><PlannedUnits>1</PlannedUnits><PricePerUnit>160</PricePerUnit><ProjectObjectId>1</ProjectObjectId><RemainingCost>160</RemainingCost></ActivityExpense>
    <Relationship>
      <Lag>0</Lag>
      <ObjectId>1</ObjectId>
      <PredecessorActivityObjectId>2</PredecessorActivityObjectId>
      <SuccessorActivityObjectId>3</SuccessorActivityObjectId>
      <Type>Finish to Start</Type>
    </Relationship>
    <Relationship><Lag>8</Lag><ObjectId>2</ObjectId><PredecessorActivityObjectId>1</PredecessorActivityObjectId><PredecessorProjectObjectId>1</PredecessorProjectObjectId><SuccessorActivityObjectId>2</SuccessorActivityObjectId><SuccessorProjectObjectId>1</SuccessorProjectObjectId><Type>Finish to Start</Type></Relationship>
  </Project>
</APIBusinessObjects>
